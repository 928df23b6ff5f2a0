#pragma once

#if defined(_WIN32) && defined(INVCOV_BUILDING_SHARED)
#define INVCOV_API __declspec(dllexport)
#elif defined(_WIN32)
#define INVCOV_API
#else
#define INVCOV_API __attribute__((visibility("default")))
#endif
