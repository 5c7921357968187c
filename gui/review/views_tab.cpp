#include <fmt/format.h>

#include <QLineF>
#include <QPointF>
#include <QPushButton>
#include <QString>
#include <QTreeWidget>
#include <QTreeWidgetItem>
#include <QWidget>
#include <algorithm>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "gui/review/tabs.h"
#include "gui/shared/layout.h"
#include "gui/shared/text.h"
#include "gui/widgets/image_view.h"
#include "gui/widgets/plot_view.h"
#include "jobs/steps/previews.h"
#include "report/numbers.h"
#include "report/panels/lens_panels.h"

namespace boresight::gui {
namespace {

class ViewsTab : public QWidget {
 public:
  ViewsTab(const Session& session,
           const std::function<void(std::vector<jobs::FrameName>)>& solve_without)
      : cameras_(
            std::make_shared<const std::vector<io::CameraStream>>(session.recording().cameras)),
        dropped_(session.dropped) {
    const calib::CalibrationResult& fit = *session.fit();
    report::Plot plot{.x = {"Frame"}, .y = {.label = "RMS (px)", .from_zero = true}};
    for (std::size_t i = 0; i < fit.cameras.size(); ++i) {
      const std::string& name = fit.calibration.rig.cameras[i].name;
      report::Scatter dots{{}, {name, report::series_colour(i)}};
      for (const calib::ViewFit& view : fit.cameras[i].views) {
        entries_.push_back({i, {name, jobs::frame_near((*cameras_)[i], view.stamp) + 1}, view});
        dots.points.push_back(entries_.back().dot());
      }
      plot.layers.emplace_back(std::move(dots));
    }
    plot_->show_plot(std::move(plot));
    std::ranges::stable_sort(entries_, std::greater(),
                             [](const Entry& entry) { return entry.view.rms_px; });
    for (const Entry& entry : entries_) {
      const auto outliers =
          std::ranges::count(entry.view.corners, false, &calib::CornerFit::inlier);
      QTreeWidgetItem* const row =
          add_row(*list_->invisibleRootItem(),
                  {qt(fmt::format("{}, frame {}", entry.name.camera, entry.name.number)),
                   qt(report::with_decimals(entry.view.rms_px, 3)), QString::number(outliers)});
      if (solve_without) row->setCheckState(0, Qt::Checked);
    }
    lay_out_tab(solve_without);
    plot_->on_click = [this](const QPointF& place) { select_near(place); };
    connect(list_, &QTreeWidget::currentItemChanged, this, [this] { load(); });
    list_->setCurrentItem(list_->topLevelItem(0));
  }

 private:
  struct Entry {
    std::size_t camera = 0;
    jobs::FrameName name;
    calib::ViewFit view;

    Vec2 dot() const { return {static_cast<double>(name.number), view.rms_px}; }
  };

  void lay_out_tab(const std::function<void(std::vector<jobs::FrameName>)>& solve_without) {
    QBoxLayout* const left = vbox({{plot_, 4}, {list_, 5}});
    setLayout(hbox({{left, 4}, {image_, 5}}));
    if (!solve_without) return;
    QPushButton* const again = button("Untick a view to drop it", "solve-again",
                                      [this, solve_without] { solve_without(unticked()); });
    QPushButton* const restore = button(QString("&Restore the %1 dropped").arg(dropped_.size()),
                                        "restore", [solve_without] { solve_without({}); });
    again->setEnabled(false);
    left->addLayout(hbox({{again, 1}, {restore}}));
    restore->setVisible(!dropped_.empty());
    connect(list_, &QTreeWidget::itemChanged, this, [this, again] {
      const std::size_t count = unticked().size() - dropped_.size();
      again->setEnabled(count > 0);
      again->setText(count > 0 ? QString("&Drop %1 and solve again").arg(count)
                               : "Untick a view to drop it");
    });
  }

  /// With those that were dropped before.
  std::vector<jobs::FrameName> unticked() const {
    std::vector<jobs::FrameName> frames = dropped_;
    for (int i = 0; i < list_->topLevelItemCount(); ++i) {
      if (list_->topLevelItem(i)->checkState(0) == Qt::Unchecked)
        frames.push_back(entries_[i].name);
    }
    return frames;
  }

  void select_near(const QPointF& place) {
    const auto nearest = std::ranges::min_element(entries_, {}, [&](const Entry& entry) {
      return QLineF(plot_->place_of(entry.dot()), place).length();
    });
    list_->setCurrentItem(list_->topLevelItem(static_cast<int>(nearest - entries_.begin())));
  }

  void load() {
    const int row = list_->indexOfTopLevelItem(list_->currentItem());
    if (row < 0) return;
    plot_->mark(entries_[row].dot());
    image_->load([cameras = cameras_, entry = entries_[row]] {
      const io::CameraStream& camera = (*cameras)[entry.camera];
      const double gain = report::error_magnification(camera.size, entry.view);
      Tile tile{fmt::format("{}, {}. Errors × {:g}; outliers in red", entry.name.camera,
                            jobs::frame_label(camera, entry.name.number - 1), gain),
                camera.size, jobs::frame_for_display(camera, entry.name.number - 1, kShownSide)};
      for (std::size_t k = 0; k < entry.view.corners.size(); ++k) {
        const auto& [corner, inlier] = entry.view.corners[k];
        const Vec2& error = entry.view.errors[k];
        if (inlier) tile.corners.push_back(corner);
        if (inlier) tile.arrows.emplace_back(corner.pixel, corner.pixel + gain * error);
        if (!inlier) tile.outliers.push_back(corner.pixel);
      }
      return std::vector{tile};
    });
  }

  std::shared_ptr<const std::vector<io::CameraStream>> cameras_;
  std::vector<jobs::FrameName> dropped_;
  std::vector<Entry> entries_;  ///< The worst first, as in the list.
  PlotView* plot_ = named(new PlotView("Error per view"), "view-errors");
  QTreeWidget* list_ = table({"View, worst first", "RMS (px)", "Outliers"}, "views");
  ImageView* image_ = named(new ImageView, "residuals");
};

}  // namespace

QWidget* make_views_tab(const Session& session,
                        const std::function<void(std::vector<jobs::FrameName>)>& solve_without) {
  return new ViewsTab(session, solve_without);
}

}  // namespace boresight::gui
