# Installs all that is not a message: the Python package, its commands and libraries, launch files and tests.
ament_get_python_install_dir(python_dir)

# The wheels lack these. Ours are installed without CMake files, so they are never mistaken for the real ones.
include(ExternalProject)
foreach(absent tf2_msgs vision_msgs)
  find_package(${absent} QUIET)
  if(NOT ${absent}_FOUND)
    set(prefix "${PROJECT_BINARY_DIR}/${absent}_install")
    ExternalProject_Add(compatible_${absent}
      SOURCE_DIR "${PROJECT_SOURCE_DIR}/support/${absent}" BUILD_ALWAYS TRUE
      CMAKE_ARGS -DBUILD_TESTING=OFF -Wno-dev "-DCMAKE_INSTALL_PREFIX=${prefix}"
                 "-DPython3_EXECUTABLE=${Python3_EXECUTABLE}" "-DPYTHON_INSTALL_DIR=${python_dir}")
    install(CODE "file(GLOB libraries \"${prefix}/lib/*.so\")
                  file(INSTALL \${libraries} DESTINATION \"\${CMAKE_INSTALL_PREFIX}/lib\")
                  file(INSTALL \"${prefix}/${python_dir}/${absent}\"
                       DESTINATION \"\${CMAKE_INSTALL_PREFIX}/${python_dir}\")")
  endif()
endforeach()

foreach(folder launch config rviz)
  if(EXISTS "${PROJECT_SOURCE_DIR}/${folder}")
    install(DIRECTORY ${folder} DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
  endif()
endforeach()

# The Python that runs our commands.
execute_process(COMMAND "${Python3_EXECUTABLE}" -c "import sys; print(sys.prefix != sys.base_prefix, end='')"
  OUTPUT_VARIABLE in_virtual_environment COMMAND_ERROR_IS_FATAL ANY)
if(AVITRACK_PIP)
  set(interpreter "/usr/bin/env python3")  # a wheel is installed elsewhere than it is built
elseif(in_virtual_environment OR NOT AVITRACK_LIBRARIES)
  set(interpreter "${Python3_EXECUTABLE}")
else()
  set(interpreter "${CMAKE_INSTALL_PREFIX}/opt/${PROJECT_NAME}/bin/python")
endif()

# Commands and entry points are declared once, in pyproject.toml.
set(metadata "${PROJECT_BINARY_DIR}/python_metadata")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS pyproject.toml support/write_metadata.py)
execute_process(
  COMMAND "${Python3_EXECUTABLE}" support/write_metadata.py pyproject.toml "${metadata}" "${interpreter}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" COMMAND_ERROR_IS_FATAL ANY)
file(GLOB commands "${metadata}/bin/*")
install(PROGRAMS ${commands} DESTINATION lib/${PROJECT_NAME})  # where ros2 run and launch_ros look

if(AVITRACK_PIP)
  # setup.py takes all generated Python from the folder msg; avitrack_ros/srv/__init__.py finds the services there.
  set(package "\${CMAKE_INSTALL_PREFIX}/${python_dir}/${PROJECT_NAME}")
  install(CODE "file(RENAME \"${package}/srv/__init__.py\" \"${package}/srv/_services.py\")
                file(COPY \"${package}/srv\" DESTINATION \"${package}/msg\")")
  return()
endif()

install(PROGRAMS ${commands} DESTINATION bin)
# ament_python_install_package would clash with the generated package of the same name. An editable install leaves
# generated files among the sources, and those must not overwrite the new ones. Files are named one by one, since
# --symlink-install does not read the patterns of install(DIRECTORY) as CMake does.
file(GLOB_RECURSE sources RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS ${PROJECT_NAME}/*)
list(FILTER sources EXCLUDE REGEX "^${PROJECT_NAME}/(msg|srv)/|/__pycache__/|[.]so$")
foreach(source IN LISTS sources)
  get_filename_component(folder "${source}" DIRECTORY)
  install(FILES "${source}" DESTINATION "${python_dir}/${folder}")
endforeach()
# Into the metadata that the message generator installs: a second distribution of this name would hide one of them.
set(egg "${PROJECT_NAME}-${${PROJECT_NAME}_VERSION}-py${Python3_VERSION_MAJOR}.${Python3_VERSION_MINOR}.egg-info")
install(FILES "${metadata}/entry_points.txt" DESTINATION "${python_dir}/${egg}")
# For the launch files, which run on the Python of ros2.
file(WRITE "${metadata}/interpreter.txt" "${interpreter}")
install(FILES "${metadata}/interpreter.txt" DESTINATION "${python_dir}/${PROJECT_NAME}/ros/runtime")

set(support "${PROJECT_SOURCE_DIR}/support")
set(install_libraries "${Python3_EXECUTABLE}" "${support}/install_libraries.py" "${interpreter}" "${support}/libraries.txt")
if(AVITRACK_LIBRARIES)
  add_custom_target(libraries ALL COMMAND ${install_libraries} VERBATIM)
endif()

if(BUILD_TESTING)
  # The ROS tests, against what was installed. The distribution's pytest plugins may not suit this pytest.
  set(results "${AMENT_TEST_RESULTS_DIR}/${PROJECT_NAME}/ros.xunit.xml")
  ament_add_test(ros RESULT_FILE "${results}" TIMEOUT 3600 WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"
    ENV PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 OPENBLAS_NUM_THREADS=1
    COMMAND "${interpreter}" -P -m pytest -p pytest_timeout -p pytest_rerunfailures -p no:cacheprovider
            "--junit-xml=${results}" -m "not accuracy and not lengthy"
            "${PROJECT_SOURCE_DIR}/test/ros" "${PROJECT_SOURCE_DIR}/test/release/test_type_hashes.py")
  if(AVITRACK_LIBRARIES)
    add_test(NAME test_libraries COMMAND ${install_libraries} "${support}/libraries-test.txt")
    set_tests_properties(test_libraries PROPERTIES FIXTURES_SETUP libraries)
    set_tests_properties(ros PROPERTIES FIXTURES_REQUIRED libraries)
  endif()
endif()
