cmake_minimum_required(VERSION 3.24)
project(invcov_example LANGUAGES CXX)

find_package(invcov 0.1 REQUIRED)

add_executable(example example.cpp)
target_link_libraries(example PRIVATE invcov::invcov)
