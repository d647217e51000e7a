"""The Coq proofs, and `build`, which has Coq check them. README.md maps the files."""
