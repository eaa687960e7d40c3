# A project of your own starts like this. Point CMAKE_PREFIX_PATH at an installed cabsim.
cmake_minimum_required(VERSION 3.25)
project(cabsim_examples LANGUAGES CXX)

option(WITH_CUDA "Build the plug-ins for GPUs too (needs nvcc)" OFF)
if(WITH_CUDA)
  enable_language(CUDA)
endif()
find_package(cabsim 1.0 REQUIRED)

add_executable(run_study library/run_study.cpp)
target_link_libraries(run_study PRIVATE cabsim::cabsim)

add_executable(ask_tell library/ask_tell.cpp)
target_link_libraries(ask_tell PRIVATE cabsim::cabsim)

cabsim_add_plugin(manhattan_plugin HEADER custom_loss/manhattan.hpp LOSS ManhattanLoss)
add_executable(custom_loss custom_loss/main.cpp)
target_link_libraries(custom_loss PRIVATE manhattan_plugin)

cabsim_add_plugin(cautious_plugin HEADER custom_scale/cautious.hpp SCALE CautiousBettor)
add_executable(custom_scale custom_scale/main.cpp)
target_link_libraries(custom_scale PRIVATE cautious_plugin)
