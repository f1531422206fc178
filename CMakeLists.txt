cmake_minimum_required(VERSION 3.26...3.31)
project(bivlife LANGUAGES CXX)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "bivlife needs GCC or Clang (clang-cl on Windows) for its vector types.")
endif()
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module Development.SABIModule)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
# Hidden symbols keep one instruction set's inline functions out of another's modules.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

set(flags_common -fno-math-errno -ffp-contract=fast)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Halves the compile time of the jets, for the same code.
  list(APPEND flags_common --param=sccvn-max-alias-queries-per-access=50)
endif()
set(flags_baseline "")
set(flags_avx2 -mavx2 -mfma)
set(flags_avx512 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  set(available baseline avx2 avx512)
else()
  set(available baseline)
endif()
set(BIVLIFE_INSTRUCTION_SETS "${available}" CACHE STRING "Instruction sets to build the kernels for")
set(BIVLIFE_LANES "" CACHE STRING "For tests: a vector's width, in place of the instruction set's own")
if(BIVLIFE_LANES)
  # GCC warns that vectors wider than a register are passed in memory.
  list(APPEND flags_common -DBIVLIFE_LANES=${BIVLIFE_LANES} -Wno-psabi)
endif()

# The sources become one flat package, so that they cimport each other as bivlife._kernels.*.
set(staged "${CMAKE_BINARY_DIR}/bivlife/_kernels")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS cython/*.pyx cython/*.pxd cython/*.pxi)
file(CONFIGURE OUTPUT "${CMAKE_BINARY_DIR}/bivlife/__init__.py" CONTENT "")
file(CONFIGURE OUTPUT "${staged}/__init__.py" CONTENT "")
foreach(source IN LISTS sources)
  configure_file("${source}" "${staged}" COPYONLY)
endforeach()

function(add_kernel name target destination)
  python_add_library(${target} MODULE WITH_SOABI USE_SABI 3.11 "${staged}/${name}.cpp")
  add_dependencies(${target} translate_${name})
  target_include_directories(${target} PRIVATE src)
  set(flags ${flags_common} ${ARGN})
  if(MSVC)
    list(TRANSFORM flags PREPEND /clang:)
  endif()
  target_compile_options(${target} PRIVATE ${flags})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name}
                        LIBRARY_OUTPUT_DIRECTORY "modules/${destination}"
                        ARCHIVE_OUTPUT_DIRECTORY "modules/${destination}")
  install(TARGETS ${target} LIBRARY DESTINATION "bivlife/_kernels/${destination}")
endfunction()

list(FILTER sources INCLUDE REGEX "\\.pyx$")
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_custom_command(
    OUTPUT "${staged}/${name}.cpp"
    COMMAND Python::Interpreter -m cython --cplus -3 --depfile --fast-fail
            -X boundscheck=False,wraparound=False,cdivision=True,initializedcheck=False
            -X auto_pickle=False,binding=False "bivlife/_kernels/${name}.pyx"
    DEPENDS "${staged}/${name}.pyx"
    DEPFILE "${staged}/${name}.cpp.dep"
    VERBATIM)
  add_custom_target(translate_${name} DEPENDS "${staged}/${name}.cpp")
  if(source MATCHES "/cython/(engine|margins|copulas|mechanisms)/[^/]+$")
    foreach(set IN LISTS BIVLIFE_INSTRUCTION_SETS)
      add_kernel(${name} ${name}_${set} ${set} ${flags_${set}})
    endforeach()
  else()
    # Scalar code, with little to gain from the optimiser's last level but compile time.
    add_kernel(${name} ${name} . -O2)
  endif()
endforeach()
