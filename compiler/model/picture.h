// What a plot or diagram shows, apart from how it is drawn.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace rel::model {

struct Axis {
  // The last three are probability scales, on which that family is a straight line.
  enum class Scale : std::uint8_t { linear, logarithmic, weibull, normal, logistic };
  std::string label;
  Scale scale = Scale::linear;
};

// All its points lie on its axes.
struct Curve {
  std::string name;
  std::vector<double> x;
  std::vector<double> y;
  std::size_t style = 0;
  bool has_line = true;
  bool has_marks = false;
  bool is_band = false;  // its points go round an area, which belongs to the curves of its style
};

struct Chart {
  Axis x;
  Axis y;
  std::vector<Curve> curves;
};

struct Bars {
  std::string label;
  std::vector<std::pair<std::string, double>> bars;
};

constexpr bool is_of_chances(Axis::Scale scale) {
  return scale != Axis::Scale::linear && scale != Axis::Scale::logarithmic;
}

// A required function, as far as it is unfolded.
struct Outline {
  enum class Kind : std::uint8_t {
    component,
    folded,
    all,
    any,
    at_least,
    negation,
    exclusive,
    // The order of their members counts.
    priority_and,
    priority_or,
    spare,
    triggers,
    in_order,
    mutually_exclusive,
  };
  Kind kind = Kind::component;
  std::string name;
  std::string note;        // of what is folded; of a dynamic gate, "strict" or its chance
  std::size_t needed = 0;  // of a vote: so many of `count` must work
  std::size_t count = 0;
  bool is_repeated = false;
  std::vector<Outline> members;
  std::string description = {};
  std::string chance = {};
  bool is_critical = false;

  [[nodiscard]] bool is_box() const { return kind == Kind::component || kind == Kind::folded; }
  // Empty unless it is dynamic.
  [[nodiscard]] std::string_view abbreviation() const {
    switch (kind) {
      case Kind::priority_and: return "PAND";
      case Kind::priority_or: return "POR";
      case Kind::spare: return "SPARE";
      case Kind::triggers: return note.empty() ? "FDEP" : "PDEP";
      case Kind::in_order: return "SEQ";
      case Kind::mutually_exclusive: return "MUTEX";
      default: return {};
    }
  }
  [[nodiscard]] std::string dynamic_label() const {
    return std::string(abbreviation()) + (note.empty() ? "" : ", " + note);
  }
};

struct BlockDiagram {
  Outline root;
};

struct FaultTree {
  Outline root;
  std::vector<Outline> dependencies = {};
};

struct Sketch {
  enum class Role : std::uint8_t { plain, start, down, can_fail, folded };
  struct Node {
    std::string name;
    Role role;
  };
  struct Edge {
    std::size_t from;
    std::size_t to;
    std::string label;
    bool is_one_way;
  };
  std::vector<Node> nodes;
  std::vector<Edge> edges;
};

// An event tree, as far as it is unfolded. Each end has a row.
struct EventTree {
  struct Branch {
    std::string state;                  // of the fork that it leaves; at the start, the initiating event
    std::string chance;                 // given that the fork is reached; at the start, any frequency
    std::size_t column = 0;             // of the fork that it leads to
    std::vector<Branch> paths = {};     // of that fork
    std::vector<std::string> end = {};  // or else a cell for each of `end_headings`
  };
  std::vector<std::string> events;  // one for each column
  std::vector<std::string> end_headings;
  Branch start;
};

struct Picture {
  // Several charts stand one above the other.
  using Content = std::variant<std::vector<Chart>, Bars, BlockDiagram, FaultTree, Sketch, EventTree>;
  Content content;
  std::vector<std::string> notes = {};
  std::string title = {};
  std::string file = {};  // to write it to, if any
};

}  // namespace rel::model
