cmake_minimum_required(VERSION 3.18)
project(welltempered LANGUAGES CXX)

option(WELLTEMPERED_STRICT "Treat warnings as errors" OFF)
option(WELLTEMPERED_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)
find_path(GMP_INCLUDE gmpxx.h REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)

nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS
  module.cpp blocks.cpp cones.cpp cosets.cpp descent.cpp heights.cpp local_spaces.cpp manin.cpp neighbours.cpp
  ordered.cpp peeling.cpp products.cpp programs.cpp projective.cpp resolutions.cpp sharblies.cpp short_vectors.cpp
  sparse.cpp spinning.cpp superlattices.cpp symbols.cpp unipotent.cpp unit_pivots.cpp walk.cpp watchdog.cpp)
target_include_directories(_native SYSTEM PRIVATE ${GMP_INCLUDE})
target_link_libraries(_native PRIVATE ${GMP_LIBRARY})
target_compile_options(_native PRIVATE -Wall -Wextra)

if(WELLTEMPERED_STRICT)
  target_compile_options(_native PRIVATE -Werror)
endif()
if(WELLTEMPERED_SANITIZE)
  # Optimising the instrumented code takes several times as long as its tests do.
  target_compile_options(_native PRIVATE -O0 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_link_options(_native PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _native LIBRARY DESTINATION welltempered)
