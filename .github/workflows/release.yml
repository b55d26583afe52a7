# A tag such as v0.2.0 builds a wheel and an archive of the program for each system, and attaches
# them to a draft release. Nothing is published until someone publishes the draft.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: macos-15, target: aarch64-apple-darwin }
          - { os: windows-2025, target: x86_64-pc-windows-msvc, flags: -C target-feature=+crt-static }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"

      # On Linux this builds in a container with an old C library, so that the program runs widely.
      - uses: PyO3/maturin-action@v1
        env:
          RUSTFLAGS: ${{ matrix.flags }}
        with:
          target: ${{ matrix.target }}
          rust-toolchain: 1.95.0
          manylinux: "2_28"
          args: --release --out wheels

      - name: Try the wheel
        run: |
          python -m pip install --no-index wheels/*.whl
          test "$(anv --version)" = "anv ${GITHUB_REF_NAME#v}"
          python -c "import cellmeans, pathlib; assert cellmeans.run(pathlib.Path('scripts/alfalfa.anv'))"

      - name: Pack the program
        env:
          NAME: anv-${{ github.ref_name }}-${{ matrix.target }}
          PACKING: ${{ runner.os == 'Windows' && 'zip' || 'gztar' }}
        run: |
          mkdir dist "$NAME"
          cp wheels/*.whl dist
          cp README.md LICENSE-APACHE LICENSE-MIT src/report/plot/png/OFL.txt "$NAME"
          python -c "import cellmeans, shutil; shutil.copy(cellmeans.find_anv(), '$NAME')"
          python -c "import shutil; shutil.make_archive('dist/$NAME', '$PACKING', '.', '$NAME')"

      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: dist
          if-no-files-found: error

  draft:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          cd dist
          sha256sum -- * > ../SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes ./* ../SHA256SUMS
