// Numbers of 50 digits, for expected values.
#pragma once

#include <boost/multiprecision/cpp_dec_float.hpp>

namespace rel::test {

using Precise =
    boost::multiprecision::number<boost::multiprecision::cpp_dec_float<50>, boost::multiprecision::et_off>;

}  // namespace rel::test
