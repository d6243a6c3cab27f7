# The one build: colcon runs it directly, and setup.py runs it for pip.
cmake_minimum_required(VERSION 3.20)
project(avitrack_ros)

option(AVITRACK_MESSAGES_ONLY "Build the messages and services alone, as for a vehicle" "$ENV{AVITRACK_MESSAGES_ONLY}")
option(AVITRACK_PIP "pip installs the Python sources, their metadata and the avitrack command" OFF)
option(AVITRACK_LIBRARIES "Under colcon, install the Python libraries that are missing from PyPI" ON)
option(AVITRACK_UNITY "Compile type supports as one file each, which is tested only with the wheels' generators" OFF)

if(NOT AVITRACK_MESSAGES_ONLY)
  find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
endif()
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
set(message_dependencies builtin_interfaces geometry_msgs nav_msgs sensor_msgs std_msgs)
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

if(NOT AVITRACK_MESSAGES_ONLY)
  include(support/stack.cmake)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
