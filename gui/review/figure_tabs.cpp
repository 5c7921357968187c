#include <fmt/format.h>

#include <QColor>
#include <QFont>
#include <QHBoxLayout>
#include <QString>
#include <QStringList>
#include <QTreeWidget>
#include <QTreeWidgetItem>
#include <QWidget>
#include <map>
#include <string>
#include <vector>

#include "gui/review/tabs.h"
#include "gui/shared/layout.h"
#include "gui/shared/text.h"
#include "gui/widgets/plot_view.h"
#include "report/numbers.h"
#include "report/pages/comparison_report.h"
#include "report/pages/noise_report.h"
#include "report/panels/rig_panels.h"
#include "report/parameter_list.h"

namespace boresight::gui {
namespace {

QWidget* side_by_side(const std::vector<QWidget*>& widgets) {
  auto* tab = new QWidget;
  auto* layout = new QHBoxLayout(tab);
  for (QWidget* widget : widgets) layout->addWidget(widget, 1);
  return tab;
}

QTreeWidgetItem& add_group(QTreeWidget& list, const std::string& title) {
  QTreeWidgetItem* const group = add_row(*list.invisibleRootItem(), {qt(title)});
  QFont bold = list.font();
  bold.setWeight(QFont::DemiBold);
  group->setFont(0, bold);
  group->setBackground(0, QColor(0xe9edf3));
  group->setFirstColumnSpanned(true);
  group->setExpanded(true);
  return *group;
}

void add_parameters(QTreeWidget& list, const std::string& title,
                    const report::ParameterRows& rows) {
  QTreeWidgetItem& group = add_group(list, title);
  for (const auto& [name, unit, value, sigma] : rows)
    add_row(group,
            {qt(unit.empty() ? name : fmt::format("{} ({})", name, unit)), qt(value), qt(sigma)});
}

}  // namespace

QWidget* make_parameters_tab(const Calibration& calibration) {
  const Rig& rig = calibration.rig;
  const QStringList headings{"Parameter", "Value", "1 σ"};
  QTreeWidget* const lenses = table(headings, "lenses");
  for (std::size_t i = 0; i < rig.cameras.size(); ++i)
    add_parameters(*lenses,
                   fmt::format("Lens of {}: {}", rig.cameras[i].name, rig.cameras[i].lens.model()),
                   report::lens_rows(calibration, i));
  if (!rig.has_imu() && rig.cameras.size() == 1) return side_by_side({lenses, new QWidget});
  QTreeWidget* const poses = table(headings, "poses");
  for (std::size_t i = 0; i < rig.cameras.size() && rig.has_imu(); ++i)
    add_parameters(*poses, fmt::format("From the IMU to {}: T_cam_imu", rig.cameras[i].name),
                   report::camera_imu_rows(calibration, i));
  for (std::size_t i = 1; i < rig.cameras.size(); ++i)
    add_parameters(*poses,
                   fmt::format("From {} to {}", rig.cameras[i - 1].name, rig.cameras[i].name),
                   report::stereo_rows(calibration, i));
  for (std::size_t i = 0; i < rig.imus.size(); ++i) {
    if (const report::ParameterRows rows = report::imu_rows(calibration, i); !rows.empty())
      add_parameters(*poses, rig.imus[i].name, rows);
  }
  return side_by_side({lenses, poses});
}

QWidget* make_changes_tab(const calib::CheckResult& check) {
  QTreeWidget* const list = table({"A refit would move", "By", "1 σ", "Fails over"}, "changes");
  std::map<std::pair<bool, std::size_t>, QTreeWidgetItem*> groups;
  for (const ParameterChange& change : check.changes) {
    const std::size_t i = change.sensor;
    QTreeWidgetItem*& group = groups[{is_of_imu(change.quantity), i}];
    if (group == nullptr) {
      group =
          &add_group(*list, is_of_imu(change.quantity)
                                ? change.sensor_name
                                : change.sensor_name + ": " + report::check_error_text(check, i));
    }
    const QuantityName& name = name_of(change.quantity);
    add_row(
        *group,
        {qt(fmt::format("{} ({})", name.words, name.unit)),
         qt(report::with_decimals(change.size(), 3)),
         change.joint_sigma() > 0 ? qt("± " + report::with_digits(change.joint_sigma(), 2)) : "",
         can_fail(change.quantity) && !change.first_is_ideal ? QString::number(name.rule.fail)
                                                             : "never"});
  }
  return side_by_side({list});
}

QWidget* make_rig_tab(const Rig& rig) {
  const QString first = qt(rig.cameras.front().name);
  return side_by_side(
      {new PlotView("From above " + first, report::rig_plot(rig, report::RigView::kFromAbove)),
       new PlotView("From behind " + first, report::rig_plot(rig, report::RigView::kFromBehind))});
}

QWidget* make_noise_tab(const calib::NoiseAnalysis& analysis) {
  std::vector<QWidget*> halves;
  for (std::size_t s = 0; s < 2; ++s) {
    auto* plot = new PlotView(QString("Allan deviation, ") + calib::kSensorNames[s],
                              report::allan_plot(analysis, s));
    halves.push_back(fill(new QWidget, vbox({{plot, 1}})));
    if (!analysis.noise) continue;
    QTreeWidget* const list = table({"Term", "Value", "95 % interval"}, calib::kSensorNames[s]);
    for (int term = 0; term < calib::kNoiseTerms; ++term) {
      const calib::NoiseCoefficient& coefficient = analysis.sensors[s].pooled.terms[term];
      add_row(*list->invisibleRootItem(),
              {qt(fmt::format("{} ({})", report::kNoiseTermNames[term].words,
                              report::kNoiseTermNames[term].units[s])),
               qt(report::coefficient_text(coefficient)), qt(report::interval_text(coefficient))});
    }
    list->setFixedHeight((calib::kNoiseTerms + 1) * (list->fontMetrics().height() + 7));
    halves.back()->layout()->addWidget(list);
  }
  return side_by_side(halves);
}

}  // namespace boresight::gui
