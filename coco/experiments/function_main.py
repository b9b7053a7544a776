"""The script of a function's process. It has no names, as the user's script takes its place."""

__import__("coco.experiments.function_child", fromlist=["main"]).main()
