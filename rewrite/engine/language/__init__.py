"""The rule language: from the text of a rule file to rules and strategies that run."""
