"""A theory that the trace itself describes. It trusts no statement."""
