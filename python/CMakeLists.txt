# The Python package. In the build folder it is made of links, so that PYTHONPATH=build/python finds it.
set(package ${CMAKE_CURRENT_BINARY_DIR}/rel)
file(MAKE_DIRECTORY ${package}/_native)
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/rel rel/*.py rel/py.typed)
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/rel/${module} ${package}/${module} SYMBOLIC)
endforeach()
set(library librel.so.${PROJECT_VERSION_MAJOR})
file(CREATE_LINK ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/${library} ${package}/_native/${library} SYMBOLIC)

add_library(rel_python MODULE interrupt.c)
rel_configure(rel_python)
set_target_properties(rel_python PROPERTIES PREFIX "" OUTPUT_NAME interrupt LIBRARY_OUTPUT_DIRECTORY ${package}/_native)

# The wheel's own copy of the command finds the library beside it.
add_executable(rel_wheel_command ${PROJECT_SOURCE_DIR}/cli/main.cpp)
rel_configure(rel_wheel_command)
target_link_libraries(rel_wheel_command PRIVATE rel_cli)
set_target_properties(rel_wheel_command PROPERTIES OUTPUT_NAME rel RUNTIME_OUTPUT_DIRECTORY ${package}/_native
                      INSTALL_RPATH "$ORIGIN" BUILD_WITH_INSTALL_RPATH ON EXPORT_COMPILE_COMMANDS OFF)
add_dependencies(rel_python rel_wheel_command)

# Only on request: cmake --install build --component python
list(TRANSFORM modules PREPEND rel/)
install(FILES ${modules} DESTINATION rel COMPONENT python EXCLUDE_FROM_ALL)
install(FILES rel_command.py DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)
install(TARGETS rel_python rel_wheel_command DESTINATION rel/_native COMPONENT python EXCLUDE_FROM_ALL)
install(PROGRAMS $<TARGET_FILE:rel> DESTINATION rel/_native RENAME ${library} COMPONENT python EXCLUDE_FROM_ALL)
