// `rel convert`: a model in the other of its two formats.
#include <fmt/core.h>

#include "compiler/exchange/formats.h"
#include "compiler/sema/eval/what_if.h"
#include "compiler/syntax/unparse.h"
#include "runtime/session/session.h"

namespace rel::session {
namespace {

// What the trees do not read is not in the XML, so a setting of it would be lost.
void check_settings_written(const sema::Context& context) {
  for (const sema::Override& setting : context.base.overrides) {
    if (!setting.was_read && setting.target.text() == "mission_time")
      syntax::fail({}, "Open-PSA has no place for a mission time, so it would be lost",
                   "convert without it, and give --mission-time when you run the new file");
  }
  check_all_read(context, context.base, "the converted trees");
}

}  // namespace

std::string Session::convert(std::string_view format) {
  std::string text;
  guarded(jit::Stage::check, [&] {
    const auto other = std::ranges::find(exchange::formats(), format, &exchange::Format::extension);
    if (other != exchange::formats().end() && other->write != nullptr) {
      std::string trees = other->write(context_, own_queries_);
      check_settings_written(context_);
      text = std::move(trees);
      return;
    }
    if (format != "rel") syntax::fail({}, fmt::format("there is no format {}", format), "choose rel or xml");
    if (!settings_.empty())
      syntax::fail({}, "a conversion to Rel takes no settings", "change the params in the new file");
    for (const auto& file : context_.files) {
      // What is not a page, such as an expression, has a name in angle brackets.
      if (file->source->is_translated()) {
        text = unparse(*file);
      } else if (!file->source->is_library() && !file->source->name().starts_with('<')) {
        syntax::fail({}, fmt::format("{} is in Rel already", file->source->name()),
                     "convert it to a .xml file");
      }
    }
    if (text.empty()) syntax::fail({}, "the model is in Rel already", "convert it to a .xml file");
  });
  return text;
}

}  // namespace rel::session
