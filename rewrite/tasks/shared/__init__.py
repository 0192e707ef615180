"""What several tasks need: their inputs, their setting and their result."""
