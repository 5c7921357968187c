#include <filesystem>

#include "api/python/bindings/bindings.h"
#include "io/target_file.h"
#include "jobs/steps/target_choice.h"
#include "targets/detector.h"

namespace boresight::api {
namespace {

targets::BoardSet boards_of_files(const std::vector<std::string>& names) {
  if (names.empty()) throw cli::UsageError("a target file is required");
  return jobs::read_sized_boards(std::vector<std::filesystem::path>(names.begin(), names.end()));
}

py::bytearray point_bytes(const targets::BoardSet& boards) {
  std::vector<double> numbers;
  for (const Vec3& point : boards.points())
    numbers.insert(numbers.end(), point.data(), point.data() + 3);
  return to_bytes(numbers);
}

std::vector<std::string> board_files(const targets::BoardSet& boards) {
  std::vector<std::string> texts;
  for (const targets::Board& board : boards.all()) texts.push_back(io::board_yaml(board));
  return texts;
}

py::tuple detect_in(const targets::BoardSet& boards, const py::buffer& image) {
  const py::buffer_info given = image.request();
  if (given.ndim != 2 || given.itemsize > 2 || PyBuffer_IsContiguous(given.view(), 'C') == 0)
    throw py::type_error("the image must be packed uint8 or uint16");
  const cv::Mat grey(static_cast<int>(given.shape[0]), static_cast<int>(given.shape[1]),
                     given.itemsize == 1 ? CV_8UC1 : CV_16UC1, given.ptr);
  View view;
  {
    const py::gil_scoped_release released;
    view = targets::Detector(boards).detect(grey);
  }
  return to_tuple(view);
}

}  // namespace

void bind_boards(py::module_& module) {
  py::class_<targets::BoardSet>(module, "Boards")
      .def(py::init(&boards_of_files))
      .def("describe", [](const targets::BoardSet& boards) { return targets::describe(boards); })
      .def("points", point_bytes)
      .def("files", board_files)
      .def("detect", detect_in);
}

}  // namespace boresight::api
