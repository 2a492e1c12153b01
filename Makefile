WORKER_TAGS := gocv_specific_modules,gocv_videoio,gocv_calib3d

.PHONY: worker
worker:
	CGO_ENABLED=1 go build -tags $(WORKER_TAGS) -o bin/ ./cmd/saddle-opencv
