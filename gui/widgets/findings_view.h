#pragma once

#include <QLabel>
#include <QString>
#include <QTextBrowser>
#include <span>

#include "core/finding.h"

namespace boresight::gui {

/// Findings with their advice, worst first.
class FindingsView : public QTextBrowser {
 public:
  FindingsView();

  /// `preface` is plain text to go before them.
  void show_findings(std::span<const Finding> findings, const QString& preface = {});
};

/// Makes a label say the verdict, in its colour.
void show_verdict(QLabel& label, std::span<const Finding> findings);

}  // namespace boresight::gui
