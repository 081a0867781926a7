cmake_minimum_required(VERSION 3.16)
project(distoracle_examples CXX)
find_package(distoracle 0.1 REQUIRED)

add_executable(table table.cpp)
target_link_libraries(table PRIVATE distoracle::distoracle)

add_executable(table_static table.cpp)
target_link_libraries(table_static PRIVATE distoracle::static)
