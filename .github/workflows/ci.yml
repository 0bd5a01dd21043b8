# Tests every change on three systems. A tag such as v1.2.3 also makes a draft release.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

defaults:
  run:
    shell: bash

env:
  CARGO_INCREMENTAL: "0"
  RUSTUP_TOOLCHAIN: "1.95.0"

jobs:
  linux:
    runs-on: ubuntu-24.04
    # The plugins' tests are written for this Debian's Cura and PrusaSlicer.
    container: rust:1.95.0-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  others:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-2022, macos-14]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      - run: cargo test --workspace --locked --no-fail-fast

  build:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [linux, others]
    strategy:
      matrix:
        include:
          # An older system, so that the program runs with its glibc and any later one.
          - { system: ubuntu-22.04, pieces: "archive,wheel,plugins", rustflags: "" }
          # So that it needs no Visual C++ runtime.
          - { system: windows-2022, pieces: "archive,wheel", rustflags: -Ctarget-feature=+crt-static }
          - { system: macos-14, pieces: "archive,wheel", rustflags: "" }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 120
    env:
      RUSTFLAGS: ${{ matrix.rustflags }}
      PIECES: ${{ matrix.pieces }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Check that the tag is the version
        run: grep -F "version = \"${GITHUB_REF_NAME#v}\"" <(grep '^version = ' Cargo.toml)
      - run: scripts/release --only "$PIECES"
      - run: VOXNEST_WHEEL=$(echo target/dist/*.whl) scripts/test-install
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: target/dist/*
          if-no-files-found: error

  release:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum voxnest-* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes voxnest-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
