# What every target of this project is compiled with.
add_library(cabsim_internal INTERFACE)
target_include_directories(cabsim_internal INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)

# No implicit fused multiply-add: a result must not depend on what the compiler inlined.
set(cabsim_flags -ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                 -Wno-sign-conversion -Wno-missing-field-initializers)
if(CABSIM_STRICT)
  list(APPEND cabsim_flags -Werror)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 reports overlaps and overflows in std::string that cannot happen (its bug 105329).
  # It also takes the sources of a unity build for headers, and warns of their private types.
  # From version 13, it takes any reference from a call with a temporary argument to be dangling.
  list(APPEND cabsim_flags -Wno-restrict -Wno-subobject-linkage -Wno-dangling-reference)
else()
  # The operations are numbered with __COUNTER__, which Clang 22 has begun to call an extension.
  # Embedded headers are longer strings than the standard promises.
  list(APPEND cabsim_flags -Wno-unknown-warning-option -Wno-c2y-extensions -Wno-overlength-strings)
endif()
target_compile_options(cabsim_internal INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${cabsim_flags}>")

if(CABSIM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_options(-fno-sanitize=null,vptr)  # slow to compile, and ASan catches what they would
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    add_compile_options(--param=asan-instrumentation-with-call-threshold=0)  # compiles sooner
  endif()
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
