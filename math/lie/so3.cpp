#include "math/lie/so3.h"

#include <Eigen/Geometry>
#include <Eigen/SVD>
#include <array>
#include <cmath>
#include "math/arctangent.h"

namespace boresight::inline math::so3 {
namespace {

// Below this squared angle the series here are exact to rounding, and faster than sin and cos.
constexpr double kSeriesLimit = 1e-2;

/// I + a hat(v) + b hat(v)^2, the form of every function of a rotation vector.
Mat3 rodrigues_form(const Vec3& v, double a, double b) {
  const double x = v.x(), y = v.y(), z = v.z();
  const double xy = b * x * y, xz = b * x * z, yz = b * y * z;
  const std::array columns{1 - b * (y * y + z * z),
                           xy + a * z,
                           xz - a * y,  //
                           xy - a * z,
                           1 - b * (x * x + z * z),
                           yz + a * x,  //
                           xz + a * y,
                           yz - a * x,
                           1 - b * (x * x + y * y)};
  return Mat3(columns.data());
}

/// sin(x) / x, given x^2.
double sine_ratio(double x2) {
  if (x2 < kSeriesLimit) {
    return 1 + x2 * (-1.0 / 6 + x2 * (1.0 / 120 + x2 * (-1.0 / 5040 + x2 * (1.0 / 362880))));
  }
  const double x = std::sqrt(x2);
  return std::sin(x) / x;
}

/// (1 - cos(x)) / x^2, given x^2.
double cosine_ratio(double x2) {
  return 0.5 * square(sine_ratio(0.25 * x2));
}

}  // namespace

Mat3 exp(const Vec3& phi) {
  const double x2 = phi.squaredNorm();
  return rodrigues_form(phi, sine_ratio(x2), cosine_ratio(x2));
}

Vec3 log(const Mat3& R) {
  if (const double cosine = 0.5 * (R(0, 0) + R(1, 1) + R(2, 2) - 1); cosine > 0) {
    const Vec3 axis(R(2, 1) - R(1, 2), R(0, 2) - R(2, 0), R(1, 0) - R(0, 1));  // Of length 2 sin.
    const double length = axis.norm();
    return axis * (length < 1e-9 ? 0.5 : angle_of(0.5 * length, cosine) / length);
  }
  // Through the quaternion, which stays accurate near a half turn.
  const Vec<4> q = to_quaternion(R);
  const double sine = q.head<3>().norm();
  return q.head<3>() * (2 * angle_of(sine, q.w()) / sine);
}

Mat3 right_jacobian(const Vec3& phi) {
  const double x2 = phi.squaredNorm();
  const double b = x2 < kSeriesLimit
                       ? 1.0 / 6 + x2 * (-1.0 / 120 + x2 * (1.0 / 5040 - x2 * (1.0 / 362880)))
                       : (1 - sine_ratio(x2)) / x2;
  return rodrigues_form(phi, -cosine_ratio(x2), b);
}

Mat3 right_jacobian_inverse(const Vec3& phi) {
  const double x2 = phi.squaredNorm();
  const double b = x2 < kSeriesLimit
                       ? 1.0 / 12 + x2 * (1.0 / 720 + x2 * (1.0 / 30240 + x2 * (1.0 / 1209600)))
                       : (1 - sine_ratio(x2) / (2 * cosine_ratio(x2))) / x2;
  return rodrigues_form(phi, 0.5, b);
}

double angle_between(const Mat3& a, const Mat3& b) {
  return log(a.transpose() * b).norm();
}

Mat3 nearest(const Mat3& m) {
  const Eigen::JacobiSVD<Mat3> svd(m, Eigen::ComputeFullU | Eigen::ComputeFullV);
  Mat3 U = svd.matrixU();
  if ((U * svd.matrixV().transpose()).determinant() < 0) U.col(2) *= -1;
  return U * svd.matrixV().transpose();
}

Mat3 nearest_yaw(const Mat3& m) {
  return exp(Vec3(0, 0, std::atan2(m(1, 0) - m(0, 1), m(0, 0) + m(1, 1))));
}

Mat3 aligning(const Vec3& from, const Vec3& to) {
  const Vec3 normal = from.cross(to);
  const bool parallel = normal.norm() <= 1e-12 * from.norm() * to.norm();
  const Vec3 axis = parallel ? from.unitOrthogonal() : normal.normalized();
  return exp(axis * std::atan2(normal.norm(), from.dot(to)));
}

Vec3 main_axis(const Mat3& covariance) {
  return Eigen::JacobiSVD<Mat3>(covariance, Eigen::ComputeFullU).matrixU().col(0);
}

Mat3 from_quaternion(const Vec<4>& xyzw) {
  return Eigen::Quaterniond(xyzw).normalized().toRotationMatrix();
}

Vec<4> to_quaternion(const Mat3& R) {
  const Vec<4> q = Eigen::Quaterniond(R).coeffs().normalized();
  return q.w() < 0 ? Vec<4>(-q) : q;
}

}  // namespace boresight::inline math::so3
