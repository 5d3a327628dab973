# The optional MPI addon. build.js runs cmake-js on this, which sets the CMAKE_JS variables.
cmake_minimum_required(VERSION 3.15)
project(hawkes_mpi LANGUAGES CXX)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)

add_library(hawkes_mpi SHARED addon.cpp exchange.cpp ${CMAKE_JS_SRC})
set_target_properties(hawkes_mpi PROPERTIES PREFIX "" SUFFIX ".node")
target_compile_features(hawkes_mpi PRIVATE cxx_std_20)
target_compile_definitions(hawkes_mpi PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS)
target_compile_options(hawkes_mpi PRIVATE -Wall -Wextra)
target_include_directories(hawkes_mpi SYSTEM PRIVATE ${CMAKE_JS_INC} ${NODE_ADDON_API_DIR})
target_link_libraries(hawkes_mpi PRIVATE MPI::MPI_CXX Threads::Threads ${CMAKE_JS_LIB})
