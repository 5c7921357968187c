#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <variant>

#include "core/finding.h"
#include "models/observations.h"
#include "targets/shared/pattern.h"

namespace cv {
class Mat;
}

namespace boresight::targets {

// A kind of board is a struct of its dimensions, in a folder of its own, with these members:
//
//   static vector<Preset<Kind>> presets()   the boards of this kind that front ends offer
//   vector<Field> fields()                  its target file's keys, in their order
//   void validate(RejectField)              what the fields' roles do not already require
//   BoardTraits traits()
//   vector<Vec3> points()                   by id, in metres; the first and last are opposite
//   Pattern pattern()                       throws Error if the board cannot be drawn
//   View find(Pyramid&, Quad, SeedSearch&)  for a lattice of saddles, the corners joined to a seed;
//   View find(cv::Mat)                      or for any other board, those of an image
//   Mismatch mismatch(Images, OtherKind)    see diagnose_board()
//   static vector<Kind> guess(Images)       boards that the images may show; see
//   recognise_boards().
//                                           Those with the same first id are alternatives

class Pyramid;
class SeedSearch;
struct Quad;

template <class Kind>
struct Preset {
  std::string name;  ///< By which a user asks for it.
  Kind board;
  std::string label;    ///< In the wizard's list, which leaves out a preset that has none.
  std::string counted;  ///< What its columns and rows count, for the same page.
};

/// What a field means. It sets the range that a file may give, and the control that edits it.
enum class Role {
  kColumns,  ///< A count from 3 to 200.
  kRows,     ///< Likewise.
  kSize,     ///< The side of one tag or square, in metres. Every kind has one.
  kLength,   ///< Another length in metres, which scales with that.
  kGap,      ///< A fraction of the size.
  kBorder,   ///< A width of 1 or 2 cells.
  kFirstId,  ///< Of its first tag or marker, by which boards are told apart.
  kOther,
};

/// One key of a target file, and the member of a board that holds its value.
struct Field {
  std::string_view key;
  std::variant<int*, double*, bool*, std::string*> value;
  Role role = Role::kOther;
  std::string_view comment;  ///< Written after the value.
  bool is_optional = false;  ///< It may be left out, and is written only if it is not the default.
  std::vector<std::string> choices;  ///< Of a text.
};

/// Throws an Error about one key of the target file.
using RejectField =
    std::function<void(std::string_view key, const std::string& cause, const std::string& remedy)>;

/// How the board in the images differs from the target file, in the form that Error takes.
struct BoardMismatch {
  std::string cause;
  std::string remedy;
};
using Mismatch = std::optional<BoardMismatch>;
/// Looks for the other kinds of board in the same images. Its `cause` is only what was seen.
using OtherKind = std::function<Mismatch()>;

/// A few of one camera's images, in which the board is dark on light.
using Images = std::span<const cv::Mat>;

/// From a point of the board's plane, in metres, to its pixel under a first lens and pose.
using BoardProjection = std::function<std::optional<Vec2>(const Vec2&)>;

/// What the code outside a kind's folder may know of a board. Only the first three are needed.
struct BoardTraits {
  std::string type;            ///< The target file's target_type.
  std::string description;     ///< "6 x 6 AprilGrid with 88 mm tags"
  std::string caption;         ///< All that defines the board, as a sentence for its print.
  std::string kalibr_results;  ///< Its lines in Kalibr's results text, if Kalibr has such lines.

  /// Of a coded board: the family of its tags or markers, and how many ids of it the board takes.
  std::string code_family;
  int codes = 0;

  bool is_coded = false;             ///< The print tells its turns apart, and places any piece.
  bool is_own_negative = false;      ///< It is the same board with black and white exchanged.
  bool has_floating_pieces = false;  ///< A piece may be found that cannot be placed; see View.

  /// For a lattice of saddles, numbered row by row: the corners in a row, and the radius about one,
  /// in elements, within which a half turn leaves the print unchanged.
  int columns = 0;
  double clearance = 0.5;
  /// Half the side of the plain squares that touch a corner, in metres, if that is less than the
  /// corners' spacing suggests.
  std::optional<double> plain_radius;
  /// The direction in which a corner moves if the ink spreads. Empty if no corner does.
  std::function<Vec3(int id)> ink_spread;

  /// If find() gives biased points: takes the bias out of a view, and the clause that reports it.
  std::function<void(const cv::Mat& grey, const BoardProjection&, View&)> remove_bias;
  std::string bias_removed;
  /// Further findings about what a camera's images show.
  std::function<Findings(Images, const std::string& camera)> inspect;
  /// Says if the images show any board of this kind, whatever its dimensions; see OtherKind.
  std::function<Mismatch(Images)> recognise;
};

/// The points `place(row, col)`, row by row.
std::vector<Vec3> grid_points(int rows, int cols, const auto& place) {
  std::vector<Vec3> points;
  for (int row = 0; row < rows; ++row) {
    for (int col = 0; col < cols; ++col) points.push_back(place(row, col));
  }
  return points;
}

}  // namespace boresight::targets
