name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        python: ["3.10", "3.11"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      # OpenSeesPy links to the system's BLAS and LAPACK.
      - run: sudo apt-get update && sudo apt-get install -y libblas3 liblapack3
      - run: make lint
        if: matrix.python == '3.11'
      - run: make test
