# Defines distoracle::distoracle, the shared library, and distoracle::static.
if(NOT TARGET distoracle::distoracle)
  get_filename_component(_distoracle "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

  add_library(distoracle::distoracle SHARED IMPORTED)
  set_target_properties(distoracle::distoracle PROPERTIES
    IMPORTED_LOCATION "${_distoracle}/lib/@SHARED@"
    INTERFACE_INCLUDE_DIRECTORIES "${_distoracle}/include")

  add_library(distoracle::static STATIC IMPORTED)
  set_target_properties(distoracle::static PROPERTIES
    IMPORTED_LOCATION "${_distoracle}/lib/libdistoracle.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_distoracle}/include"
    INTERFACE_LINK_LIBRARIES "@SYSTEM@")
endif()
