"""The default detector: DETR with a ResNet-50 backbone, built from its published weights without PyTorch."""
