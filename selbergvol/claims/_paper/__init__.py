"""The claims of the paper, a module for each subject."""
