cmake_minimum_required(VERSION 3.26)
project(pairload LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS core/*.cpp)
nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(_core PRIVATE core)

# A wheel must give the same answers on every processor, so no operation may be fused or reordered.
# Giving up errno and floating-point traps changes no value, and lets loops be vectorised.
if(MSVC)
  target_compile_options(_core PRIVATE /fp:precise /utf-8)
else()
  target_compile_options(
    _core PRIVATE -ffp-contract=off -fno-math-errno -fno-trapping-math -Wall -Wextra
  )
endif()

include(CheckCXXSourceRuns)
if(NOT CMAKE_CROSSCOMPILING AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  check_cxx_source_runs(
    [[__attribute__((target_clones("avx2", "default"), flatten)) int zero() { return 0; }
      int main() { return zero(); }]]
    PAIRLOAD_HAS_CLONES
  )
endif()
if(PAIRLOAD_HAS_CLONES)
  target_compile_definitions(_core PRIVATE PAIRLOAD_HAS_CLONES)
endif()

install(TARGETS _core LIBRARY DESTINATION pairload)
