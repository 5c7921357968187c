# The program, the library and the Python package: rattler-build build --recipe scripts/conda
# The wizard is left out, so that the package needs no Qt 5.

package:
  name: boresight
  version: "0.1.0"

source:
  path: ../..

build:
  number: 0
  script:
    - >-
      cmake -S . -B build -G Ninja ${CMAKE_ARGS} -DCMAKE_UNITY_BUILD=ON
      -DBORESIGHT_GUI=OFF -DBORESIGHT_TESTS=OFF
      "-DPython_EXECUTABLE=${PYTHON}" "-DBORESIGHT_PYTHON_DIR=${SP_DIR}"
    - cmake --build build --parallel "${CPU_COUNT}"
    - cmake --install build

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - sysroot_${{ target_platform }} 2.28.*
    - cmake >=3.25
    - ninja
    - pkg-config
  host:
    - bzip2
    - ceres-solver >=2.1 cpu*
    - cli11
    - eigen
    - ffmpeg
    - fmt
    - glog
    - libboost-headers
    - libdeflate
    - libharu
    - libjpeg-turbo
    - libopencv
    - libpng
    - libsqlite
    - libtiff
    - lz4-c
    - nlohmann_json
    - pybind11
    - python
    - tbb-devel
    - yaml-cpp
    - zlib
    - zstd
  run:
    - numpy
    - python

tests:
  - script:
      - boresight demo -o demo
      - python -c "import boresight; print(boresight.load('demo/calibration.yaml'))"

about:
  summary: Camera-IMU calibration with error bars and a verdict
  license: BSD-3-Clause
  license_file: LICENSE
