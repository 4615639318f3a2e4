# For a paper's repository: save as .github/workflows/equations.yml, and set the repository
# variable EDFTCHECK_SOURCE to where pip finds edftcheck, such as git+https://... of your clone.
name: Equations
on: [push, pull_request]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    env:
      EDFTCHECK_SOURCE: ${{ vars.EDFTCHECK_SOURCE }}
      EDFTCHECK_CACHE: /tmp/edftcheck
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install "$EDFTCHECK_SOURCE"
      - uses: actions/cache@v4
        with:
          path: /tmp/edftcheck
          key: edftcheck-${{ github.sha }}
          restore-keys: edftcheck-
      - run: edftcheck check . --format github --fail-on refuted --html equations.html
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: equations
          path: equations.html
