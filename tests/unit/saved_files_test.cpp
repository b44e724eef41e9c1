// A model, its table and a fault tree give the same answers however they were saved.
#include <fmt/core.h>

#include <functional>

#include "tests/support/probe.h"
#include "tests/support/process.h"
#include "tests/support/xml_tree.h"

namespace rel::test {
namespace {

// The texts hold only letters that Latin-1 has too, and are given in it.
using Saver = std::function<std::string(const std::string&)>;

std::string respelt(const std::string& text, const std::function<std::string(char)>& letter) {
  std::string bytes;
  for (const char own : text) bytes += letter(own);
  return bytes;
}

std::string in_utf8(const std::string& text) {
  return respelt(text, [](char letter) {
    const auto code = static_cast<unsigned char>(letter);
    return code < 0x80
               ? std::string{letter}
               : std::string{static_cast<char>(0xC0 | code >> 6), static_cast<char>(0x80 | (code & 0x3F))};
  });
}

const std::vector<Saver> savers{
    in_utf8,
    [](const std::string& text) { return text; },
    [](const std::string& text) { return "\xEF\xBB\xBF" + in_utf8(text); },
    [](const std::string& text) {
      return "\xFF\xFE" + respelt(text, [](char c) { return std::string{c, 0}; });
    },
    [](const std::string& text) {
      return "\xFE\xFF" + respelt(text, [](char c) { return std::string{0, c}; });
    },
    [](const std::string& text) { return respelt(text, [](char c) {
                                    return std::string{c, 0};
                                  }); },
    [](const std::string& text) {
      return respelt(text, [](char c) { return c == '\n' ? "\r\n" : std::string{c}; });
    },
    [](const std::string& text) { return in_utf8(text.substr(0, text.size() - 1)); }};

TEST(SavedFiles, GiveTheSameAnswers) {
  const std::string tree =
      "<?xml version=\"1.0\"?>\n" +
      xml::tree(xml::named("define-gate", "top", xml::named("event", "K\xFChler")) + "\n" +
                xml::named("define-basic-event", "K\xFChler", xml::numbers({0.25}))) +
      "\n";
  for (const Saver& save : savers) {
    const Folder folder;
    folder.write("parts.csv", save("part,\xB5 [FIT],T [\xB0"
                                   "C]\nK\xFChler,250,40\n"));
    folder.write("parts.rel", save("let K\xFChler = read(\"parts.csv\")[\"K\xFChler\"]\n"));
    folder.write("model.rel", save("import \"parts.rel\"\n2\xA0\xD7\xA0K\xFChler.\xB5\nK\xFChler.T - 30 \xB0"
                                   "C\n"));
    folder.write("tree.xml", save(tree));
    SCOPED_TRACE(testing::PrintToString(save("\xB5\n")));
    EXPECT_EQ(folder.rel({"model.rel"}).out, "2\u00A0×\u00A0Kühler.µ = 500 FIT\nKühler.T - 30 °C = 10 K\n");
    EXPECT_EQ(folder.rel({"tree.xml", "-e", "F(top); F(Kühler)"}).out, "F(top) = 0.25\nF(Kühler) = 0.25\n");
  }
}

}  // namespace
}  // namespace rel::test
