"""The hints that rules/stated/moments.rules calls. They propose, and the kernel decides."""
