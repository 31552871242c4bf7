name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: mamba-org/setup-micromamba@v2
      - name: Let an ordinary user run Apptainer
        run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - name: Make room for four Coq toolchains
        run: sudo rm -rf /usr/local/lib/android /usr/share/dotnet
      # As root, since the tests start engines and mount small disks.
      - run: sudo env "PATH=$PATH" .ci/run
