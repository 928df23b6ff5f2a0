// The little that the tests need of a framework. A failed check throws, which ends its test.
#pragma once

#include <stdexcept>
#include <string>

namespace check {

bool add_test(const char* file, const char* name, void (*body)());

[[noreturn]] void fail(const char* file, int line, const std::string& what);

/// The exception that `call` throws, whose message must contain `words`.
template <typename Exception, typename Call>
Exception thrown(const char* file, int line, const std::string& words, Call call) {
  try {
    call();
  } catch (const Exception& error) {
    if (std::string(error.what()).find(words) != std::string::npos) return error;
    fail(file, line, "the message lacks '" + words + "': " + error.what());
  }
  fail(file, line, "nothing was thrown");
}

}  // namespace check

#define TEST(name)                                                         \
  static void name();                                                      \
  static const bool name##_added = check::add_test(__FILE__, #name, name); \
  static void name()

#define CHECK(...) ((__VA_ARGS__) ? void() : check::fail(__FILE__, __LINE__, #__VA_ARGS__))

#define THROWN(Exception, words, ...) \
  check::thrown<Exception>(__FILE__, __LINE__, words, [&] { __VA_ARGS__; })
