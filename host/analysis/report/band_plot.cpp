#include "analysis/report/band_plot.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/report/screening_table.hpp"
#include "analysis/report/svg_text.hpp"
#include "model/moments/intervals.hpp"

namespace jade {
namespace {

/// The vertical axis reaches a little past 0 and 1, so that a band stays clear of the frame.
constexpr Interval weights{-0.04, 1.04};
constexpr std::array<std::string_view, 8> colours{svg::curve_colour, "#3b5bdb", "#b0306e", "#8a6d00",
                                                  "#7048e8",         "#0b7285", "#5c940d", svg::faint_ink};

std::string weight_axis(const svg::Frame& frame, int steps) {
    return svg::height_axis(frame, round_ticks(weights, steps), "Weight below", "");
}

/// Whether two corners, each written as "x,y ", lie at the same height.
bool have_same_height(std::string_view a, std::string_view b) {
    return a.substr(a.find(',')) == b.substr(b.find(','));
}

std::string draw_band(const svg::Frame& frame, const Band& band, std::string_view colour) {
    const auto point = [&](double energy, double weight) {
        return fmt::format("{:.1f},{:.1f} ",
                           frame.x(std::clamp(energy, frame.energies.lo, frame.energies.hi)),
                           frame.y(weight));
    };
    // Horizontal pieces that continue each other are merged, which keeps the file small.
    const auto outline = [&](auto corners_of) {
        std::vector<std::string> corners;
        for (std::size_t k = 1; k < band.points.size(); ++k) {
            const auto [from, to] = corners_of(band.points[k - 1], band.points[k]);
            if (corners.size() > 1 && corners.back() == from && have_same_height(from, to) &&
                have_same_height(corners[corners.size() - 2], to)) {
                corners.back() = to;
            } else {
                corners.insert(corners.end(), {from, to});
            }
        }
        corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
        return corners;
    };
    using Point = Band::Point;
    const auto lower = outline([&](const Point& a, const Point& b) {
        return std::pair(point(a.energy, a.lower), point(b.energy, a.lower));
    });
    const auto upper = outline([&](const Point& a, const Point& b) {
        return std::pair(point(a.energy, b.upper), point(b.energy, b.upper));
    });
    const auto middle = outline([&](const Point& a, const Point& b) {
        return std::pair(point(a.energy, (a.lower + a.upper) / 2), point(b.energy, (b.lower + b.upper) / 2));
    });
    // Where the frame is wider than the band, the middle line runs on at 0 and at 1.
    const double first_energy = band.points.front().energy;
    const std::string lead_in =
        first_energy > frame.energies.lo ? point(frame.energies.lo, 0) + point(first_energy, 0) : "";
    const std::string lead_out =
        band.points.back().energy < frame.energies.hi ? point(frame.energies.hi, 1) : "";
    return fmt::format(
        R"(<polygon points="{0}{1}" fill="{3}" fill-opacity="0.25"/>
<polyline points="{4}{2}{5}" fill="none" stroke="{3}" stroke-width="3" stroke-linejoin="round"/>
)",
        fmt::join(upper, ""), fmt::join(lower.rbegin(), lower.rend(), ""), fmt::join(middle, ""), colour,
        lead_in, lead_out);
}

/// The energies over which a band visibly rises from 0 to 1, with a margin, inside the moments' interval.
Interval rising_part(const Band& band, const Interval& whole) {
    constexpr double invisible_weight = 1e-3;
    constexpr double margin_in_half_widths = 0.04;
    Interval part = whole;
    for (const Band::Point& point : band.points) {
        if (point.upper <= invisible_weight) {
            part.lo = point.energy;
        } else if (point.lower >= 1 - invisible_weight) {
            part.hi = point.energy;
            break;
        }
    }
    const double margin = margin_in_half_widths * whole.half_width();
    return {std::max(whole.lo, part.lo - margin), std::min(whole.hi, part.hi + margin)};
}

std::string band_caption(bool is_statistical) {
    return is_statistical ? "shaded: statistical bounds" : "shaded: guaranteed bounds";
}

}  // namespace

std::string draw_band_subplot(svg::Frame frame, const Band& band) {
    frame.heights = weights;
    return weight_axis(frame, 4) + draw_band(frame, band, svg::curve_colour) +
           svg::text(frame.right, frame.top - 8, svg::small_size, "end", svg::faint_ink,
                     band_caption(band.is_statistical));
}

std::string screening_svg(const std::vector<ScreenedState>& ranked, const Question& question) {
    constexpr double row_height = 1.5 * svg::small_size;
    constexpr double longest_name_ems = 18;
    // The axis stretches to a threshold within this many half-widths of the intervals' centre.
    constexpr double farthest_threshold = 3;
    const std::size_t shown = std::min(ranked.size(), colours.size());
    Interval intervals = ranked.at(0).moments.interval;
    Interval energies;
    std::vector<Band> bands;
    bool is_statistical = false;
    for (std::size_t k = 0; k < shown; ++k) {
        const Interval& own = ranked[k].moments.interval;
        const Interval part = rising_part(bands.emplace_back(distribution_band(ranked[k].moments)), own);
        intervals = hull_of(intervals, own);
        energies = k == 0 ? part : hull_of(energies, part);
        is_statistical |= ranked[k].bounds.is_statistical;
    }
    if (std::abs(question.below - intervals.centre()) < farthest_threshold * intervals.half_width()) {
        energies = hull_of(energies, {question.below, question.below});
    }
    const std::string unit = common_unit(ranked);
    const double height = svg::page_height + row_height * static_cast<double>(shown);
    svg::Page page(
        height, fmt::format("Weight at or below {}{}{}", question.below, unit.empty() ? "" : " ", unit),
        band_caption(is_statistical) +
            (shown < ranked.size() ? fmt::format("; the best {} of {} states", shown, ranked.size()) : ""));

    svg::Frame frame = svg::frame_across(energies, weight_tick_digits);
    frame.heights = weights;
    frame.top = page.first_free + row_height * static_cast<double>(shown) + svg::small_size / 2;
    frame.bottom = height - svg::bottom_margin;
    page.markup += weight_axis(frame, 6) + svg::energy_axis(frame, svg_text(unit, svg::longest_unit_ems));
    for (std::size_t k = shown; k-- > 0;) {
        const ScreenedState& state = ranked[k];
        const double y = page.first_free + row_height * static_cast<double>(k);
        page.markup += draw_band(frame, bands[k], colours.at(k));
        page.markup += svg::line(frame.left, y - 8, frame.left + 36, y - 8, colours.at(k));
        page.markup +=
            svg::text(frame.left + 48, y, svg::small_size, "start", colours.at(k),
                      fmt::format("{}: {}, {}", svg_text(state.name, longest_name_ems),
                                  bounds_text(state.bounds), verdict_name(question.verdict(state.bounds))));
    }
    const double least = frame.y(question.min_weight);
    page.markup +=
        svg::line(frame.left, least, frame.right, least, svg::marker_colour, R"( stroke-dasharray="2 6")");
    page.markup += svg::text(frame.right, least + (question.min_weight > 0.5 ? svg::small_size : -8),
                             svg::small_size, "end", svg::marker_colour, "least weight");
    return page.markup + svg::marker(frame, question.below, "threshold") + "</svg>\n";
}

}  // namespace jade
