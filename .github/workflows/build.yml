name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-24.04]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the tests run earlier releases
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: packaging/constraints.txt

      - if: runner.os == 'Linux'
        uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - if: runner.os == 'Linux'
        run: .ci/run

      - if: runner.os == 'macOS'
        run: brew install poppler rclone && brew install --cask libreoffice
      - if: runner.os == 'Windows'
        run: |
          choco install --no-progress -y innosetup libreoffice-fresh rclone
          echo 'C:\Program Files\LibreOffice\program' >> "$GITHUB_PATH"
      - if: runner.os != 'Linux'
        run: python packaging/run.py test
      - if: runner.os != 'Linux' && !cancelled()
        run: python packaging/run.py build && python packaging/run.py drive frozen wheel
      - if: runner.os == 'Windows'
        run: python packaging/run.py drive installer

      - uses: actions/upload-artifact@v4
        with:
          name: biomass-desktop-${{ runner.os }}
          if-no-files-found: error
          path: |
            dist/*.deb
            dist/*.tar.gz
            dist/*.zip
            dist/*-setup.exe
