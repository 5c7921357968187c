#include "targets/print/sheet.h"

#include <fmt/format.h>
#include <hpdf.h>

#include <array>
#include <memory>
#include <stdexcept>
#include <type_traits>

// Both writers fill all rectangles as one path. Filled apart, neighbours would show a pale seam.

namespace boresight::targets {
namespace {

constexpr double kFontSize = 2.6;

std::string escaped(const std::string& text) {
  std::string result;
  for (const char c : text) {
    result += c == '<' || c == '>' || c == '&' ? fmt::format("&#{};", int{c}) : std::string(1, c);
  }
  return result;
}

/// From millimetres to PDF's points.
HPDF_REAL points(double millimetres) {
  return static_cast<HPDF_REAL>(millimetres * 72 / 25.4);
}

void draw_page(const Sheet& sheet, HPDF_Doc document) {
  HPDF_Page page = HPDF_AddPage(document);
  HPDF_Page_SetWidth(page, points(sheet.size.x()));
  HPDF_Page_SetHeight(page, points(sheet.size.y()));
  for (const auto& [low, high] : sheet.black) {
    // By corners, not sizes, so that a shared edge rounds alike on both sides.
    HPDF_Page_MoveTo(page, points(low.x()), points(low.y()));
    HPDF_Page_LineTo(page, points(high.x()), points(low.y()));
    HPDF_Page_LineTo(page, points(high.x()), points(high.y()));
    HPDF_Page_LineTo(page, points(low.x()), points(high.y()));
    HPDF_Page_ClosePath(page);
  }
  for (const auto& [centre, radius] : sheet.discs)
    HPDF_Page_Circle(page, points(centre.x()), points(centre.y()), points(radius));
  if (!sheet.black.empty()) HPDF_Page_Fill(page);

  HPDF_Page_SetFontAndSize(page, HPDF_GetFont(document, "Helvetica", "WinAnsiEncoding"),
                           points(kFontSize));
  HPDF_Page_BeginText(page);
  for (const auto& [place, text, anchor] : sheet.labels) {
    const HPDF_REAL back = HPDF_Page_TextWidth(page, text.c_str()) * static_cast<float>(anchor) / 2;
    HPDF_Page_TextOut(page, points(place.x()) - back, points(place.y()), text.c_str());
  }
  HPDF_Page_EndText(page);
}

}  // namespace

std::string sheet_svg(const Sheet& sheet) {
  const double height = sheet.size.y();
  std::string svg = fmt::format(
      R"(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{0:g}mm" height="{1:g}mm" viewBox="0 0 {0:g} {1:g}"
 font-family="Helvetica, Arial, sans-serif" font-size="{2:g}">
<title>{3}</title>
<rect width="{0:g}" height="{1:g}" fill="white"/>
<path d=")",
      sheet.size.x(), height, kFontSize, escaped(sheet.title));
  for (const auto& [low, high] : sheet.black) {
    svg += fmt::format("M{0:.4f} {1:.4f}H{2:.4f}V{3:.4f}H{0:.4f}Z\n", low.x(), height - low.y(),
                       high.x(), height - high.y());
  }
  svg += "\"/>\n";
  for (const auto& [centre, radius] : sheet.discs)
    svg += fmt::format("<circle cx=\"{:.4f}\" cy=\"{:.4f}\" r=\"{:.4f}\"/>\n", centre.x(),
                       height - centre.y(), radius);
  for (const auto& [place, text, anchor] : sheet.labels) {
    constexpr std::array kAnchors{"start", "middle", "end"};
    svg += fmt::format("<text x=\"{:.2f}\" y=\"{:.2f}\" text-anchor=\"{}\">{}</text>\n", place.x(),
                       height - place.y(), kAnchors[static_cast<int>(anchor)], escaped(text));
  }
  return svg + "</svg>\n";
}

std::string sheet_pdf(const Sheet& sheet) {
  const std::unique_ptr<std::remove_pointer_t<HPDF_Doc>, decltype(&HPDF_Free)> owner(
      HPDF_New(nullptr, nullptr), HPDF_Free);
  HPDF_Doc document = owner.get();
  if (document == nullptr) throw std::bad_alloc();
  HPDF_SetInfoAttr(document, HPDF_INFO_TITLE, sheet.title.c_str());
  draw_page(sheet, document);
  // Asks print dialogues not to shrink the page to fit.
  HPDF_SetViewerPreference(document, HPDF_PRINT_SCALING_NONE);
  // An error in any earlier call stays with the document.
  if (HPDF_GetError(document) != HPDF_OK || HPDF_SaveToStream(document) != HPDF_OK) {
    throw std::runtime_error(fmt::format("libharu failed with {:#x}", HPDF_GetError(document)));
  }
  HPDF_UINT32 size = HPDF_GetStreamSize(document);
  std::string pdf(size, '\0');
  HPDF_ResetStream(document);
  HPDF_ReadFromStream(document, reinterpret_cast<HPDF_BYTE*>(pdf.data()), &size);
  return pdf;
}

}  // namespace boresight::targets
