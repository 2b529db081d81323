# Builds the C++ and Fortran examples against an installed xcmg:
#
#     cmake -B build -DCMAKE_PREFIX_PATH=/where/xcmg/is && cmake --build build
cmake_minimum_required(VERSION 3.13)
project(chain LANGUAGES CXX Fortran)

find_package(xcmg 1.0 REQUIRED)

add_executable(chain ../cpp/chain.cpp)
target_link_libraries(chain PRIVATE xcmg::xcmg)

add_executable(chain_static ../cpp/chain.cpp)
target_link_libraries(chain_static PRIVATE xcmg::static)

add_executable(chain_fortran ${xcmg_FORTRAN_SOURCES} ../fortran/chain.f90)
target_link_libraries(chain_fortran PRIVATE xcmg::xcmg)
