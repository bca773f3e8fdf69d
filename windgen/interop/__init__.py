"""To and from other tools: what `export` writes, and what `import` reads."""
