"""The lessons and the glossary."""
