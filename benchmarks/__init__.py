"""Speed and memory: python -m benchmarks [NAME...]. docs/performance.md has the figures."""
