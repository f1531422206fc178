cmake_minimum_required(VERSION 3.26...3.31)
project(bivlife LANGUAGES CXX)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "bivlife needs GCC or Clang (clang-cl on Windows) for its vector types.")
endif()
find_package(Python REQUIRED COMPONENTS Interpreter)
execute_process(
  COMMAND "${Python_EXECUTABLE}" -c "import sysconfig; print(sysconfig.get_config_var('Py_GIL_DISABLED'))"
  OUTPUT_VARIABLE free_threaded OUTPUT_STRIP_TRAILING_WHITESPACE)
if(free_threaded EQUAL 1)
  message(FATAL_ERROR "bivlife does not support free-threaded Python, which lacks the stable ABI. "
                      "Use the usual build of Python 3.11 or later: the kernels release its GIL.")
endif()
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module Development.SABIModule)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
# Hidden symbols keep one instruction set's inline functions out of another's modules.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

set(flags_common -fno-math-errno -ffp-contract=fast)
set(flags_branching "")
set(flags_straight "")
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Halves the compile time of the jets, for the same code.
  list(APPEND flags_common --param=sccvn-max-alias-queries-per-access=50)
  # GCC 12 can rewrite a strided load to a base address of 0, take that for a null pointer, and
  # then drop every call to the function.
  list(APPEND flags_common -fno-delete-null-pointer-checks)
  # Of what -O3 adds, the kernels gain from unrolling and vectorising. The rest only takes time.
  set(flags_branching -O2 -fpeel-loops -funswitch-loops -ftree-vectorize -fvect-cost-model=dynamic)
  # Most loops are long and straight, once inlining has settled every test of a jet's marks. These
  # passes pore over them in vain.
  set(flags_straight ${flags_branching} -fno-tree-vrp -fno-thread-jumps -fno-tree-pre
      -fno-code-hoisting -fno-gcse -fno-gcse-after-reload -fno-tree-pta -fno-schedule-insns2)
endif()
set(flags_baseline "")
set(flags_avx2 -mavx2 -mfma)
set(flags_avx512 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  set(available baseline avx2 avx512)
else()
  set(available baseline)
endif()
set(BIVLIFE_INSTRUCTION_SETS all CACHE STRING
    "What to build the kernels for: a list, all, or native for the widest that this processor has")
set(instruction_sets ${BIVLIFE_INSTRUCTION_SETS})
if(instruction_sets STREQUAL "all")
  set(instruction_sets ${available})
elseif(instruction_sets STREQUAL "native")
  include(CheckCXXSourceRuns)
  set(instruction_sets baseline)
  set(CMAKE_REQUIRED_INCLUDES "${CMAKE_SOURCE_DIR}/src")
  foreach(set avx2 avx512)
    check_cxx_source_runs("#include \"cpu.hpp\"\nint main() { return !bivlife::has_${set}(); }" runs_${set})
    if(runs_${set} AND set IN_LIST available)
      set(instruction_sets ${set})
    endif()
  endforeach()
endif()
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

set(modules ${sources})
list(FILTER modules INCLUDE REGEX "\\.pyx$")
list(TRANSFORM sources REPLACE ".*/" "bivlife/_kernels/")
set(staged_modules ${sources})
list(FILTER staged_modules INCLUDE REGEX "\\.pyx$")
list(TRANSFORM staged_modules REPLACE "\\.pyx$" ".cpp" OUTPUT_VARIABLE translated)
list(TRANSFORM sources PREPEND "${CMAKE_BINARY_DIR}/")
add_custom_command(
  OUTPUT translated.stamp
  BYPRODUCTS ${translated}
  COMMAND Python::Interpreter "${CMAKE_SOURCE_DIR}/tools/translate.py" ${staged_modules}
  COMMAND "${CMAKE_COMMAND}" -E touch translated.stamp
  DEPENDS ${sources} tools/translate.py
  COMMENT "Translating Cython to C++"
  VERBATIM)
add_custom_target(translate DEPENDS translated.stamp)

function(add_kernel name target destination)
  python_add_library(${target} MODULE WITH_SOABI USE_SABI 3.11 "${staged}/${name}.cpp")
  add_dependencies(${target} translate)
  target_include_directories(${target} PRIVATE src)
  set(flags ${flags_common} ${ARGN})
  if(MSVC)
    list(TRANSFORM flags PREPEND /clang:)
  endif()
  target_compile_options(${target} PRIVATE ${flags})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} DEFINE_SYMBOL ""
                        LIBRARY_OUTPUT_DIRECTORY "modules/${destination}"
                        ARCHIVE_OUTPUT_DIRECTORY "modules/${destination}")
  # The first module with these flags precompiles the headers for the others. None with other flags
  # may use them: GCC would put the header's flags in the place of its own.
  string(MD5 group "${destination} ${flags}")
  if(first_in_${group})
    target_precompile_headers(${target} REUSE_FROM ${first_in_${group}})
  else()
    target_precompile_headers(${target} PRIVATE src/precompiled.hpp)
    if(NOT destination STREQUAL ".")
      target_precompile_headers(${target} PRIVATE src/numerics.hpp)
    endif()
    set(first_in_${group} ${target} PARENT_SCOPE)
  endif()
  install(TARGETS ${target} LIBRARY DESTINATION "bivlife/_kernels/${destination}")
endfunction()

# Vector modules that sort and test rows one by one.
set(branching corners patches prepare regions screen terms)
# Bindings with long loops of their own. The others mostly call Python and the kernels.
set(computing moment_estimates numerals product_limit)

foreach(source IN LISTS modules)
  cmake_path(GET source STEM name)
  if(source MATCHES "/cython/(engine|margins|copulas|mechanisms)/[^/]+$")
    set(passes ${flags_straight})
    if(name IN_LIST branching)
      set(passes ${flags_branching})
    endif()
    foreach(set IN LISTS instruction_sets)
      add_kernel(${name} ${name}_${set} ${set} ${flags_${set}} ${passes})
    endforeach()
  elseif(source MATCHES "/cython/solve/[^/]+$" OR name IN_LIST computing)
    # Scalar code, with little to gain from the optimiser's last level but compile time.
    add_kernel(${name} ${name} . -O2)
  else()
    add_kernel(${name} ${name} . -O1)
  endif()
endforeach()
