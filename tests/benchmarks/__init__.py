"""Speed and memory against peers: `python -m tests.benchmarks [NAME…]`. pytest collects nothing here."""
