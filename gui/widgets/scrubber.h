#pragma once

#include <fmt/format.h>

#include <QSlider>
#include <QString>
#include <QWidget>
#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "gui/shared/layout.h"
#include "gui/widgets/image_view.h"
#include "io/recordings/recording.h"
#include "jobs/steps/previews.h"
#include "targets/board_set.h"

namespace boresight::gui {

/// A recording's cameras at one moment, with the corners found, and a slider to move in time.
class Scrubber : public QWidget {
 public:
  explicit Scrubber(const QString& placeholder) : view_(new ImageView(placeholder)) {
    fill(this, vbox({{named(view_, "frames"), 1}, {named(slider_, "scrubber", "Frame")}}));
    slider_->setEnabled(false);
    connect(slider_, &QSlider::valueChanged, this, [this] { load(); });
  }

  /// With no cameras it shows the placeholder.
  void show_cameras(std::vector<io::CameraStream> cameras,
                    const std::optional<targets::BoardSet>& board) {
    cameras_ = std::make_shared<const std::vector<io::CameraStream>>(std::move(cameras));
    board_ = board;
    view_->show_tiles({});
    slider_->setEnabled(!cameras_->empty());
    if (cameras_->empty()) return;
    const int frames = static_cast<int>(cameras_->front().stamps.size());
    slider_->setRange(0, frames - 1);
    slider_->setPageStep(std::max(1, frames / 20));
    load();
  }

 private:
  void load() {
    if (cameras_->empty()) return;
    view_->load([cameras = cameras_, board = board_, place = slider_->value()] {
      std::vector<Tile> tiles;
      for (const io::CameraStream& camera : *cameras) {
        const std::size_t frame = jobs::frame_near(camera, cameras->front().stamps[place]);
        jobs::FramePreview preview = jobs::preview_frame(camera, frame, board, kShownSide);
        const std::string found = !board ? "the scene"
                                  : preview.corners.empty()
                                      ? "no board"
                                      : fmt::format("{} corners", preview.corners.size());
        tiles.push_back({fmt::format("{}, frame {} of {}: {}", camera.name, frame + 1,
                                     camera.stamps.size(), found),
                         camera.size, preview.image, std::move(preview.corners)});
      }
      return tiles;
    });
  }

  ImageView* view_;
  QSlider* slider_ = new QSlider(Qt::Horizontal);
  std::shared_ptr<const std::vector<io::CameraStream>> cameras_;
  std::optional<targets::BoardSet> board_;
};

}  // namespace boresight::gui
