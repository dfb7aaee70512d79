using Kik.Cli;
using Kik.Experiments;

using Terminal terminal = Terminal.OfProcess();
return Workers.OnDeepStack(() => KikTool.Run(args, terminal));
