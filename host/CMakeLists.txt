# Each group is compiled as one file: most of a small file's time goes to its headers.
function(cabsim_add_group target group)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  target_sources(${target} PRIVATE ${sources})
  set_source_files_properties(${sources} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()

cabsim_add_group(cabsim study support system study jit)
cabsim_add_group(cabsim plan cell learners losses plan)
cabsim_add_group(cabsim language formula formula/syntax formula/language)
cabsim_add_group(cabsim passes formula/graph formula/passes formula/calculus)
# These walk every number of a data file, so they are optimised further than the rest.
add_library(cabsim_data OBJECT)
cabsim_add_group(cabsim_data data data)
cabsim_add_group(cabsim_data solver solver)
cabsim_link_objects(cabsim_data)
target_link_libraries(cabsim_data PRIVATE cabsim_host_libraries)
target_compile_options(cabsim_data PRIVATE $<$<CONFIG:Release>:$<IF:$<BOOL:${CABSIM_SANITIZE}>,-O0,-O2>>)
cabsim_add_group(cabsim run stats run api)
cabsim_add_group(cabsim output output report reproduce compare)
file(GLOB_RECURSE catalogue CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/catalogue catalogue/*.toml)
cabsim_embed(${CMAKE_CURRENT_BINARY_DIR}/catalogue_files.cpp cabsim::catalogue_files
             ROOTS ${CMAKE_CURRENT_SOURCE_DIR}/catalogue HEADERS ${catalogue})
add_library(cabsim_catalogue OBJECT ${CMAKE_CURRENT_BINARY_DIR}/catalogue_files.cpp)
cabsim_link_objects(cabsim_catalogue)
target_compile_definitions(cabsim PRIVATE CABSIM_VERSION="${PROJECT_VERSION}")
target_link_libraries(cabsim PRIVATE cabsim_host_libraries)

add_executable(cabsim_command)
cabsim_add_group(cabsim_command cli cli)
set_target_properties(cabsim_command PROPERTIES OUTPUT_NAME cabsim)
target_link_libraries(cabsim_command PRIVATE cabsim cabsim_internal CLI11::CLI11)

if(NOT CABSIM_SANITIZE)
  # The time goes to the kernels. Here, more optimisation only slows the build.
  target_compile_options(cabsim PRIVATE $<$<CONFIG:Release>:-O1>)
  target_compile_options(cabsim_command PRIVATE $<$<CONFIG:Release>:-O0>)
  # Or the library would call the command's unoptimised copies of std::string's members.
  target_link_options(cabsim PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic-functions>)
endif()

if(MPI_C_FOUND AND CABSIM_MPI)
  add_library(cabsim_mpi MODULE mpi/mpi_team.cpp)
  target_compile_definitions(cabsim_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(cabsim_mpi PRIVATE cabsim_internal MPI::MPI_C)
  add_dependencies(cabsim_command cabsim_mpi)
endif()
