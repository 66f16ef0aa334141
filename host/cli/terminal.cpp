#include "cavistat/cli/terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "cavistat/report/text_formats.hpp"
#include "cavistat/report/wrapping.hpp"

namespace cavistat::cli {
namespace {

constexpr std::size_t narrowest_terminal = 40;

std::size_t width_of_terminal(int descriptor) {
  constexpr std::size_t usual = 80;  // of one that does not know its size
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) != 0) return 0;
  return size.ws_col == 0 ? usual : std::max<std::size_t>(size.ws_col, narrowest_terminal);
}

}  // namespace

std::size_t output_width() {
  const char* columns = std::getenv("COLUMNS");
  if (const long asked = columns != nullptr ? std::strtol(columns, nullptr, 10) : 0; asked > 0) {
    return std::max<std::size_t>(asked, narrowest_terminal);
  }
  const std::size_t width = width_of_terminal(STDOUT_FILENO);
  return width > 0 ? width : TextOptions().width;
}

std::size_t message_width() { return width_of_terminal(STDERR_FILENO); }

void say(std::string_view kind, std::string_view message) {
  std::string text = "cavistat: " + std::string(kind) + ": " + std::string(message);
  if (const std::size_t width = message_width(); width > 0 && text.find('\n') == std::string::npos) {
    const std::string lines = paragraph("  ", text, width);
    text = "\r\033[K" + lines.substr(2, lines.size() - 3);  // over a progress bar, if there is one
  }
  std::fprintf(stderr, "%s\n", text.c_str());
}

}  // namespace cavistat::cli
