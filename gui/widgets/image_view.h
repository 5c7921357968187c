#pragma once

#include <QPaintEvent>
#include <QString>
#include <QWidget>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "models/observations.h"

namespace boresight::gui {

/// The longest side of the images that the wizard shows.
inline constexpr int kShownSide = 1000;

/// An image with what is drawn on it. Places are in the camera's pixels.
struct Tile {
  std::string caption;
  ImageSize size;
  cv::Mat image;  ///< 8 bits, at any scale; may be empty.
  std::vector<Corner> corners;
  std::vector<Vec2> outliers;
  std::vector<std::pair<Vec2, Vec2>> arrows;
  MatX coverage;  ///< Cells that count no view are shaded.
  std::optional<Qt::Orientation> rules;
};

/// Images side by side, as large as they can be.
class ImageView : public QWidget {
 public:
  explicit ImageView(QString placeholder = {});

  void show_tiles(std::vector<Tile> tiles);
  const std::vector<Tile>& tiles() const { return tiles_; }

 protected:
  void paintEvent(QPaintEvent* event) override;

 private:
  QString placeholder_;
  std::vector<Tile> tiles_;
};

}  // namespace boresight::gui
