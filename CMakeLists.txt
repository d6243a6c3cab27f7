# The one build: colcon runs it directly, and setup.py runs it for pip.
cmake_minimum_required(VERSION 3.20)
project(avitrack_ros)

option(AVITRACK_PIP "pip installs the Python sources, their metadata and the avitrack command" OFF)
option(AVITRACK_UNITY "Compile type supports as one file each, which is tested only with the wheels' generators" OFF)

find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
set(message_dependencies builtin_interfaces geometry_msgs sensor_msgs std_msgs)
foreach(dependency IN LISTS message_dependencies)
  find_package(${dependency} REQUIRED)
endforeach()
include(support/wheel_targets.cmake)
drop_missing_include_folders()

file(GLOB messages RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg)
# ROS names an interface after its folder, so the services are handed over from one called srv.
file(GLOB service_files RELATIVE "${PROJECT_SOURCE_DIR}/msg" CONFIGURE_DEPENDS msg/*.srv)
foreach(service IN LISTS service_files)
  configure_file(msg/${service} interfaces/srv/${service} COPYONLY)
  list(APPEND services "${PROJECT_BINARY_DIR}/interfaces:srv/${service}")
endforeach()
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} ${services} DEPENDENCIES ${message_dependencies})
ament_get_python_install_dir(python_dir)

# Most of the build's time goes on parsing the same headers for each message. The other targets' sources clash in one file.
foreach(kind cpp fastrtps_c fastrtps_cpp)
  if(AVITRACK_UNITY AND TARGET ${PROJECT_NAME}__rosidl_typesupport_${kind})
    set_target_properties(${PROJECT_NAME}__rosidl_typesupport_${kind} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endforeach()

# Do not export this machine's NumPy folder: CMake refuses it when it is in a virtual environment in the checkout.
get_target_property(folders ${PROJECT_NAME}__rosidl_generator_py INTERFACE_INCLUDE_DIRECTORIES)
if(folders)
  set_target_properties(${PROJECT_NAME}__rosidl_generator_py PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${folders}>")
endif()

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

# Commands and entry points are declared once, in pyproject.toml.
set(metadata "${PROJECT_BINARY_DIR}/python_metadata")
if(AVITRACK_PIP)
  set(interpreter "/usr/bin/env python3")  # a wheel is installed elsewhere than it is built
else()
  set(interpreter "${Python3_EXECUTABLE}")
endif()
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
else()
  install(PROGRAMS ${commands} DESTINATION bin)
  # ament_python_install_package would clash with the generated package of the same name. An editable install leaves
  # generated files among the sources, and those must not overwrite the new ones.
  install(DIRECTORY ${PROJECT_NAME} DESTINATION "${python_dir}"
    PATTERN __pycache__ EXCLUDE PATTERN "*.so" EXCLUDE PATTERN msg EXCLUDE PATTERN "msg/*" EXCLUDE
    PATTERN srv EXCLUDE PATTERN "srv/*" EXCLUDE)
  # Into the metadata that the message generator installs: a second distribution of this name would hide one of them.
  set(egg "${PROJECT_NAME}-${${PROJECT_NAME}_VERSION}-py${Python3_VERSION_MAJOR}.${Python3_VERSION_MINOR}.egg-info")
  install(FILES "${metadata}/entry_points.txt" DESTINATION "${python_dir}/${egg}")
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
