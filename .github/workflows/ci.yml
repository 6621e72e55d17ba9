name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 25
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
