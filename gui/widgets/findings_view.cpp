#include "gui/widgets/findings_view.h"

#include <array>
#include <string>

#include "gui/shared/controls.h"
#include "gui/shared/text.h"
#include "report/page.h"

namespace boresight::gui {

FindingsView::FindingsView() {
  setOpenLinks(false);
  setTabChangesFocus(true);
  setAccessibleName("Findings");
  document()->setDocumentMargin(10);
}

void FindingsView::show_findings(std::span<const Finding> findings, const QString& preface) {
  constexpr std::array kColours{"#1f63b5", "#9a6206", "#b3261c"};
  report::Markup html;
  for (const QString& line : preface.split('\n', Qt::SkipEmptyParts))
    html += report::Markup::format(R"(<p style="margin:0 0 4px 0">{}</p>)", line.toStdString());
  report::Markup rows;
  for (const Severity severity : {Severity::kFail, Severity::kWarn, Severity::kInfo}) {
    for (const Finding& finding : findings) {
      if (finding.severity != severity) continue;
      rows += report::Markup::format(
          R"(<tr><td style="color:{};padding-right:12px"><b>{}</b></td><td style="padding-bottom:10px">{}<br><span style="color:#566070">{}</span></td></tr>)",
          kColours.at(static_cast<std::size_t>(severity)), to_string(severity), finding.message,
          in_wizard_words(finding.advice));
    }
  }
  setHtml(qt((html + report::Markup::format(R"(<table style="margin-top:8px">{}</table>)", rows))
                 .source()));
}

void show_verdict(QLabel& label, std::span<const Finding> findings) {
  const std::string verdict(to_string(verdict_of(findings)));
  label.setText(qt(verdict).toUpper() + "   " + qt(report::explain_verdict(findings)));
  set_role(label, verdict.c_str());
}

}  // namespace boresight::gui
