find_package(Boost 1.74 REQUIRED GLOBAL)
find_package(Ceres 2.1 REQUIRED GLOBAL)
# Eigen 5 refuses a request for 3.4, and Eigen 3.4 one for a range.
find_package(Eigen3 REQUIRED NO_MODULE GLOBAL)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Boresight needs Eigen 3.4 or later, and found ${Eigen3_VERSION}.")
endif()
find_package(TBB REQUIRED GLOBAL)

# The solver and the loops are apart, since libboresight must need neither Ceres nor TBB.
boresight_library(math
  APART "solver|parallel"
  PUBLIC boresight::core Eigen3::Eigen
  PRIVATE Boost::headers Ceres::ceres TBB::tbb)
