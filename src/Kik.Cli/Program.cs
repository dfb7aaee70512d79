using Kik.Cli;

using Terminal terminal = Terminal.OfProcess();
return KikTool.Run(args, terminal);
