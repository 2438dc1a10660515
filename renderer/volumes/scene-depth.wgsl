#if MULTISAMPLED
@bind(pass) var sceneDepth: texture_depth_multisampled_2d;
#else
@bind(pass) var sceneDepth: texture_depth_2d;
#endif
