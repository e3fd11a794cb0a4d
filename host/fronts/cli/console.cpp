#include "fronts/cli/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "jade/error.hpp"

namespace jade::cli {
namespace {

std::atomic<bool> has_voice = true;

}  // namespace

void speak_if(bool is_speaker) {
    has_voice = is_speaker;
}

bool speaks() {
    return has_voice;
}

void show(std::string_view text) {
    if (!speaks()) {
        return;
    }
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
        throw ResourceError(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
    }
}

void show_field(std::string_view label, std::string_view value) {
    std::string line = fmt::format("{:<13}{}", label, value);
    // A file's name may hold control characters, which must not steer the terminal.
    std::replace_if(line.begin(), line.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
    show(line + "\n");
}

void show_notes(const std::vector<std::string>& notes, bool quiet) {
    for (std::size_t k = 0; speaks() && !quiet && k < notes.size(); ++k) {
        std::fprintf(stderr, "jade: note: %s\n", notes[k].c_str());
    }
}

void show_error(const char* message) noexcept {
    if (speaks()) {
        std::fprintf(stderr, "jade: error: %s\n", message);
    }
}

int terminal_columns() {
    winsize size{};
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

bool terminal_takes_unicode() {
    for (const char* name : {"LC_ALL", "LC_CTYPE", "LANG"}) {
        if (const char* locale = std::getenv(name); locale != nullptr && *locale != '\0') {
            return strcasestr(locale, "utf-8") != nullptr || strcasestr(locale, "utf8") != nullptr;
        }
    }
    return false;
}

std::string format_duration(double seconds) {
    if (seconds < 0.9995) {
        return fmt::format("{:.3g} ms", 1000 * seconds);
    }
    constexpr double day = 24 * 3600;
    constexpr double year = 365.25 * day;
    if (!(seconds < 100 * 3600)) {
        return seconds < 2 * year ? fmt::format("{:.0f} days", seconds / day)
                                  : fmt::format("{:.3g} years", seconds / year);
    }
    const long whole = std::lround(seconds);
    if (whole < 100) {
        return fmt::format("{:.2g} s", seconds);
    }
    return whole < 3600 ? fmt::format("{} min {:02} s", whole / 60, whole % 60)
                        : fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace jade::cli
